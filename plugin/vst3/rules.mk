# The VST3 bundle. VST3_HEADERS is the folder that holds DPF's `travesty`.

BUILD_PACKAGES += dpf-source

VST3_HEADERS  ?= /usr/share/dpf/distrho/src
HAS_VST3      := $(wildcard $(VST3_HEADERS)/travesty/base.h)
VST3_BUNDLE   := $(BUILD)/unsing.vst3
VST3_MACHINE  := $(firstword $(subst -, ,$(shell $(CC) -dumpmachine 2>/dev/null)))
VST3_BINARY   := $(VST3_BUNDLE)/Contents/$(VST3_MACHINE)-linux/unsing.so
VST3_OBJECTS  := $(call objects,$(wildcard plugin/vst3/*.c))

# In those headers, an interface inherits by naming its base as a member without a name.
VST3_CPPFLAGS := -isystem $(VST3_HEADERS) -fms-extensions

$(VST3_OBJECTS): PROJECT_CPPFLAGS += $(GUI_CPPFLAGS) $(VST3_CPPFLAGS)
tidy/plugin/vst3/%: TIDY_FLAGS += $(VST3_CPPFLAGS)

# It holds VERSION.
$(call objects,plugin/vst3/factory.c): Makefile

# Never unloaded, for the same reason as the LV2 GUI.
$(VST3_BINARY): $(VST3_OBJECTS) $(call objects,plugin/analyser.c) $(GUI_OBJECTS) $(PLUGIN_FFT) \
                $(ARCHIVE) plugin/vst3/exports.map
	@mkdir -p $(@D)
	$(LINK_PLUGIN) -Wl,-z,now -Wl,-z,nodelete -Wl,--as-needed $(PLUGIN_FFTW_LIBS) $(GUI_LIBS) -o $@

.PHONY: vst3
vst3: $(if $(HAS_VST3),$(VST3_BINARY))
	$(if $(HAS_VST3),,@echo "No VST3 plugin is built: $(VST3_HEADERS) lacks the headers of dpf-source.")

all: vst3
