# `make bench`, and its parts. docs/performance.md has the method and the figures.

PACKAGES_bench := ffmpeg time python3 liblilv-dev libcmocka-dev
TEST_PACKAGES  += $(PACKAGES_bench)

BENCHES := $(patsubst %.c,$(BUILD)/%,$(wildcard bench/*.c))

$(BUILD)/obj/bench/%.o: PROJECT_CPPFLAGS += -Itests -Iplugin $(LILV_CPPFLAGS)
$(call objects,bench/kernels.c bench/network.c bench/filter.c): FILE_CFLAGS += $(VECTOR_CFLAGS)

$(BENCHES): $(BUILD)/%: $(BUILD)/obj/%.o $(LV2_HELPERS) $(SUPPORT) $(ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) $(filter %.o,$^) $(LV2_HELPERS) $(TEST_LIBS) $(LV2_HOST_LIBS) -o $@

$(BUILD)/bench/kernels: $(SINGLE_THREAD)

.PHONY: bench bench-kernels bench-realtime bench-gui
bench: all $(BENCHES) $(PAPER_SOLVE) $(BUILD)/tests/write-song
	@$(PYTHON) -B bench/load.py $(BUILD)

bench-kernels: $(BUILD)/bench/kernels $(BUILD)/bench/network $(BUILD)/bench/filter
	@$< && echo && $(BUILD)/bench/network && echo && $(BUILD)/bench/filter

bench-realtime: $(BUILD)/bench/realtime bundle
	@$<

bench-gui: bundle $(addprefix $(BUILD)/tests/,gui/play write-song)
	@PYTHONPATH=tests/gui $(PYTHON) -B bench/gui.py $(BUILD)
