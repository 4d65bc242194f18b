# `make bench`. docs/performance.md has the method and the figures.

TEST_PACKAGES += ffmpeg time

BENCHES := $(addprefix $(BUILD)/tests/bench/,kernels solves instances)

$(call objects,tests/bench/kernels.c): FILE_CFLAGS += $(VECTOR_CFLAGS)
$(call objects,tests/bench/instances.c): FILE_CFLAGS += $(LILV_CPPFLAGS)

$(BENCHES): $(BUILD)/%: $(BUILD)/obj/%.o $(BUILD)/obj/liblv2tests.a $(SUPPORT) $(ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) $^ $(LIBRARY_LIBS) $(LV2_HOST_LIBS) -o $@

.PHONY: bench bench-kernels
bench: all $(BENCHES) $(addprefix $(BUILD)/tests/,write-song lv2/bench_realtime reproduce/solve)
	@$(PYTHON) -B tests/bench/load.py $(BUILD)

bench-kernels: $(BUILD)/tests/bench/kernels
	@$<
