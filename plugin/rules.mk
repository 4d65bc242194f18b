# The plugin's binary. ttl/rules.mk adds the rest of the bundle.

BUILD_PACKAGES += lv2-dev

BUNDLE := $(BUILD)/unsing.lv2

# The table of ports, for whatever else needs it.
PORTS_OBJECTS := $(call objects,plugin/ports.c src/stream/controls.c)

$(BUNDLE)/unsing.so: $(call objects,$(wildcard plugin/*.c)) $(ARCHIVE) plugin/exports.map
	@mkdir -p $(@D)
	$(LINK) -shared $(PRIVATE) -Wl,--version-script=plugin/exports.map -Wl,-z,now \
	    $(filter-out %.map,$^) $(FFTW_LIBS) -lm -o $@

.PHONY: bundle
bundle: $(BUNDLE)/unsing.so
all: bundle
