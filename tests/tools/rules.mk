# The synthetic song as files, for the tests and benchmarks that drive other programs.

$(BUILD)/tests/write-song: $(call objects,tests/tools/write_song.c) $(SUPPORT)
	@mkdir -p $(@D)
	$(LINK) $^ -lsndfile -lm -o $@
