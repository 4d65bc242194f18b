# The synthetic song as files.

TEST_PACKAGES += libsndfile1-dev

$(BUILD)/tests/write-song: $(call objects,tests/demo/write_song.c tests/demo/sound_file.c) $(SUPPORT)
	@mkdir -p $(@D)
	$(LINK) $^ -lsndfile -lm -o $@
