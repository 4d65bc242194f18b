# The LV2 bundle.

BUILD_PACKAGES += lv2-dev

BUNDLE      := $(BUILD)/unsing.lv2
LV2_EXPORTS := plugin/lv2/exports.map

# The table of ports, for whatever else needs it.
PORTS_OBJECTS := $(call objects,plugin/lv2/ports.c src/controls.c)

LV2_PLUGIN_SOURCES := plugin/analyser.c $(addprefix plugin/lv2/,inline_display.c plugin.c ports.c)
LV2_UI_OBJECTS     := $(call objects,plugin/lv2/ui.c) $(GUI_OBJECTS) $(PORTS_OBJECTS)

$(BUNDLE)/unsing.so: $(call objects,$(LV2_PLUGIN_SOURCES)) $(PLUGIN_FFT) $(ARCHIVE) $(LV2_EXPORTS)
	@mkdir -p $(@D)
	$(LINK_PLUGIN) -Wl,-z,now $(PLUGIN_FFTW_LIBS) -lm -o $@

$(call objects,plugin/lv2/ui.c): PROJECT_CPPFLAGS += $(GUI_CPPFLAGS)

# The GUI is a binary of its own, so that the plugin's links no graphics library. It is never
# unloaded: cairo and fontconfig keep caches for the life of the process, and would lose them, or
# leave pointers to unmapped code, each time that they were unloaded with it.
$(BUNDLE)/unsing_gui.so: $(LV2_UI_OBJECTS) $(LV2_EXPORTS)
	@mkdir -p $(@D)
	$(LINK_PLUGIN) -Wl,-z,nodelete -Wl,--as-needed $(GUI_LIBS) -o $@

TURTLE          := $(patsubst ttl/%,$(BUNDLE)/%,$(wildcard ttl/*.ttl))
GENERATE_TURTLE := $(BUILD)/obj/ttl/generate

$(BUILD)/obj/ttl/%.o: PROJECT_CPPFLAGS += -Iplugin
$(GENERATE_TURTLE): $(call objects,ttl/generate.c) $(PORTS_OBJECTS)
	$(LINK) $^ -lm -o $@

$(TURTLE): $(BUNDLE)/%.ttl: ttl/%.ttl $(GENERATE_TURTLE) Makefile
	@mkdir -p $(@D)
	$(call brief,GEN) $(GENERATE_TURTLE) $(VERSION) < $< > $@

.PHONY: bundle
bundle: $(BUNDLE)/unsing.so $(BUNDLE)/unsing_gui.so $(TURTLE)
all: bundle
