# What every plugin format is built from. Each format's folder has the rules of its own binaries.

BUILD_PACKAGES += libcairo2-dev libx11-dev

GUI_CPPFLAGS = -Iplugin $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags cairo-xlib x11))
GUI_LIBS     = $(shell $(PKG_CONFIG) --libs cairo-xlib x11) -lm
GUI_OBJECTS := $(call objects,$(filter-out $(FOREIGN),$(wildcard plugin/gui/*.c)))

$(BUILD)/obj/plugin/%.o: PROJECT_CPPFLAGS += -Iplugin
$(GUI_OBJECTS): PROJECT_CPPFLAGS += $(GUI_CPPFLAGS)

# A binary that exports only what the .map among its prerequisites lists.
LINK_PLUGIN = $(LINK) -shared $(PRIVATE) -Wl,--version-script=$(filter %.map,$^) $(filter-out %.map,$^)

# The plugin alone has a hidden copy of FFTW, since a host's other plugins must not share its
# planner. Its own build of fft.c comes before the archive's.
PLUGIN_FFTW_LIBS ?= -l:libfftw3f.a
PLUGIN_FFT       := $(BUILD)/obj/src/base/fft.private.o

$(PLUGIN_FFT): FILE_CFLAGS += -DPRIVATE_FFTW
$(PLUGIN_FFT): src/base/fft.c
	@mkdir -p $(@D)
	$(COMPILE)
