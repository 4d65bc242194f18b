# The plugin's binary. ttl/rules.mk adds the rest of the bundle.

BUILD_PACKAGES += lv2-dev

BUNDLE := $(BUILD)/unsing.lv2

# The table of ports, for whatever else needs it.
PORTS_OBJECTS := $(call objects,plugin/ports.c src/controls.c)

# The plugin alone has a hidden copy of FFTW, since a host's other plugins must not share its
# planner. Its own build of fft.c comes before the archive's.
PLUGIN_FFTW_LIBS ?= -l:libfftw3f.a
PLUGIN_FFT       := $(BUILD)/obj/plugin/private_fft.o

$(PLUGIN_FFT): FILE_CFLAGS += -DPRIVATE_FFTW
$(PLUGIN_FFT): src/voice/fft.c
	@mkdir -p $(@D)
	$(COMPILE)

$(BUNDLE)/unsing.so: $(call objects,$(wildcard plugin/*.c)) $(PLUGIN_FFT) $(ARCHIVE) \
                     plugin/exports.map
	@mkdir -p $(@D)
	$(LINK) -shared $(PRIVATE) -Wl,--version-script=plugin/exports.map -Wl,-z,now \
	    $(filter-out %.map,$^) $(PLUGIN_FFTW_LIBS) -lm -o $@

.PHONY: bundle
bundle: $(BUNDLE)/unsing.so
all: bundle
