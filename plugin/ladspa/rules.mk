# The LADSPA plugin.

BUILD_PACKAGES += ladspa-sdk

LADSPA_BINARY := $(BUILD)/ladspa/unsing.so

$(LADSPA_BINARY): $(call objects,plugin/ladspa/plugin.c) $(PLUGIN_FFT) $(ARCHIVE) \
                  plugin/ladspa/exports.map
	@mkdir -p $(@D)
	$(LINK_PLUGIN) -Wl,-z,now $(PLUGIN_FFTW_LIBS) -lm -o $@

.PHONY: ladspa
ladspa: $(LADSPA_BINARY)
all: ladspa
