# The GUI: a binary of its own, so that the plugin's links no graphics library.

BUILD_PACKAGES += libcairo2-dev libx11-dev

GUI_CPPFLAGS = -Iplugin $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags cairo-xlib x11))
GUI_LIBS     = $(shell $(PKG_CONFIG) --libs cairo-xlib x11) -lm
GUI_OBJECTS := $(call objects,$(wildcard plugin/gui/*.c)) $(PORTS_OBJECTS)

$(BUILD)/obj/plugin/gui/%.o: PROJECT_CPPFLAGS += $(GUI_CPPFLAGS)

# Never unloaded: cairo and fontconfig keep caches for the life of the process, and would lose
# them, or leave pointers to unmapped code, each time that they were unloaded with it.
$(BUNDLE)/unsing_gui.so: $(GUI_OBJECTS) plugin/gui/exports.map
	@mkdir -p $(@D)
	$(LINK) -shared $(PRIVATE) -Wl,--version-script=plugin/gui/exports.map -Wl,-z,nodelete \
	    -Wl,--as-needed $(GUI_OBJECTS) $(GUI_LIBS) -o $@

bundle: $(BUNDLE)/unsing_gui.so
