# `make demo [SONG=path]`, and the synthetic song as files.

TEST_PACKAGES += libsndfile1-dev liblilv-dev

$(BUILD)/obj/tests/demo/%.o: PROJECT_CPPFLAGS += $(LILV_CPPFLAGS)

$(BUILD)/tests/write-song: $(call objects,tests/demo/write_song.c) $(SUPPORT)
	@mkdir -p $(@D)
	$(LINK) $^ -lsndfile -lm -o $@

$(BUILD)/tests/demo: $(call objects,tests/demo/demo.c tests/lv2/host.c tests/lv2/offer.c) $(SUPPORT)
	@mkdir -p $(@D)
	$(LINK) $^ $(LV2_HOST_LIBS) -lsndfile -lm -o $@

$(BUILD)/tests/test_demo: $(call objects,tests/demo/test_demo.c) $(SUPPORT)
	@mkdir -p $(@D)
	$(LINK) $^ -lsndfile -lcmocka -lm -o $@

# The path goes by way of the environment, so that it may hold any character.
.PHONY: demo test-demo
demo: export DEMO_SONG := $(value SONG)
demo: $(BUILD)/tests/demo all
	@mkdir -p $(BUILD)/demo
	@$< $(BUILD)/demo $${DEMO_SONG:+"$$DEMO_SONG"}

test-demo: $(BUILD)/tests/test_demo $(BUILD)/tests/demo bundle
	$< $(BUILD)/tests/demo

test: test-demo
