# The GUI's tests. Every test_NAME.c is a cmocka program that needs no display, which
# `make gui-NAME` runs alone. `make hosts-gui` needs X and JACK servers, and starts its own.

TEST_PACKAGES += fonts-dejavu-core
HOST_PACKAGES += jalv jackd2 libjack-jackd2-dev xvfb xdotool imagemagick ffmpeg python3

GUI_TESTS    := $(patsubst tests/gui/test_%.c,gui-%,$(wildcard tests/gui/test_*.c))
GUI_RECORDER := $(call objects,tests/gui/recorder.c tests/gui/font_leaks.c tests/lv2/offer.c)
GUI_LAYOUT   := $(call objects,plugin/gui/layout.c) $(PORTS_OBJECTS)
GUI_HEADLESS := $(filter-out %/x11.o,$(LV2_UI_OBJECTS))

$(BUILD)/obj/tests/gui/%.o: PROJECT_CPPFLAGS += $(GUI_CPPFLAGS)

$(BUILD)/tests/gui/test_%: $(BUILD)/obj/tests/gui/test_%.o $(call objects,tests/gui/rig.c) \
                           $(GUI_RECORDER) $(GUI_HEADLESS) $(SUPPORT)
	@mkdir -p $(@D)
	$(LINK) $^ $(GUI_LIBS) -lcmocka -o $@

$(BUILD)/tests/gui/windows: $(call objects,tests/gui/windows.c tests/gui/x_host.c) \
                            $(GUI_RECORDER) $(GUI_LAYOUT) $(SUPPORT)
	@mkdir -p $(@D)
	$(LINK) $^ -lX11 -lcmocka -ldl -lm -o $@

$(BUILD)/tests/gui/locate: $(call objects,tests/gui/locate.c) $(GUI_LAYOUT)
	@mkdir -p $(@D)
	$(LINK) $^ -lm -o $@

$(BUILD)/tests/gui/play: $(call objects,tests/gui/play.c) $(SUPPORT)
	@mkdir -p $(@D)
	$(LINK) $^ -ljack -lsndfile -lm -o $@

.PHONY: $(GUI_TESTS) gui-symbols test-gui hosts-gui test-hosts-gui screenshot
$(GUI_TESTS): gui-%: $(BUILD)/tests/gui/test_%
	$<

gui-symbols: $(BUNDLE)/unsing_gui.so $(BUNDLE)/unsing.so
	test "$$(nm -D --defined-only --format=just-symbols $<)" = lv2ui_descriptor
	readelf -d $< | grep -q NODELETE
	! readelf -d $(BUNDLE)/unsing.so | grep -E 'NEEDED.*(cairo|X11)'

test-gui: $(GUI_TESTS) gui-symbols
test: test-gui

hosts-gui: bundle $(addprefix $(BUILD)/tests/,gui/windows gui/locate gui/play write-song)
	$(PYTHON) -B tests/gui/smoke.py $(BUILD)

# Make runs again, since building needs what was just installed.
test-hosts-gui: deps-hosts
	$(MAKE) --no-print-directory hosts-gui

test-hosts: test-hosts-gui

# The README's picture. CLIP is a folder with vocals.flac and backing.flac.
CLIP ?= $(SHARED)/corpus/songs/cc0_francium
screenshot: bundle $(addprefix $(BUILD)/tests/,gui/locate gui/play)
	$(PYTHON) -B tests/gui/screenshot.py $(BUILD) $(CLIP) docs/screenshot.png
