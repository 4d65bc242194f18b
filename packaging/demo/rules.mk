# `make demo [SONG=path]`. It borrows the tests' LV2 host and their synthetic song.

PACKAGES_demo := liblilv-dev libcmocka-dev

DEMO := $(BUILD)/unsing-demo

$(BUILD)/obj/packaging/demo/%.o: PROJECT_CPPFLAGS += -Itests $(LILV_CPPFLAGS)

$(DEMO): $(call objects,packaging/demo/demo.c tests/lv2/host.c tests/lv2/offer.c) $(SUPPORT)
	$(LINK) $^ $(LV2_HOST_LIBS) -lsndfile -lm -o $@

# The path goes by way of the environment, so that it may hold any character.
.PHONY: demo
demo: export DEMO_SONG := $(value SONG)
demo: $(DEMO) all
	@mkdir -p $(BUILD)/demo
	@$< $(BUILD)/demo $${DEMO_SONG:+"$$DEMO_SONG"}
