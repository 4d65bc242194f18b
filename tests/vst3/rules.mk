# Tests of the VST3 plugin. Every test_NAME.c is a cmocka program, which `make vst3-NAME` runs alone.

VST3_TESTS := $(patsubst tests/vst3/test_%.c,vst3-%,$(wildcard tests/vst3/test_*.c))
VST3_HOST  := $(call objects,tests/vst3/host.c)

$(BUILD)/obj/tests/vst3/%.o: PROJECT_CPPFLAGS += $(GUI_CPPFLAGS) $(VST3_CPPFLAGS)
tidy/tests/vst3/%: TIDY_FLAGS += $(VST3_CPPFLAGS)

# The LV2 tests' guard, turned on this binary.
$(BUILD)/obj/tests/vst3/imports.o: FILE_CFLAGS += -DHOST_BUNDLE='"$(dir $(VST3_BINARY))"'
$(BUILD)/obj/tests/vst3/imports.o: tests/lv2/imports.c
	@mkdir -p $(@D)
	$(COMPILE)

$(BUILD)/tests/vst3/%: $(call objects,tests/vst3/%.c tests/vst3/imports.c tests/lv2/guard.c) \
                       $(VST3_HOST) $(VST3_BINARY) $(SUPPORT) $(ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) $(filter-out %.a,$^) $(TEST_LIBS) -o $@

$(BUILD)/tests/vst3/test_view: $(call objects,tests/vst3/test_view.c tests/gui/rig.c plugin/analyser.c) \
                               $(VST3_HOST) $(VST3_OBJECTS) $(GUI_RECORDER) $(GUI_HEADLESS) \
                               $(SUPPORT) $(ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) $(filter %.o,$^) $(TEST_LIBS) $(GUI_LIBS) -Wl,--wrap=window_desktop_scale -o $@

.PHONY: test-vst3 $(VST3_TESTS)
$(VST3_TESTS): vst3-%: $(BUILD)/tests/vst3/test_%
	$<

test-vst3: vst3 $(if $(HAS_VST3),$(VST3_TESTS))
test: test-vst3
test-threads: vst3-sound

# The second real host is JUCE's, in pedalboard. Debian has no package of it.
HOST_PACKAGES += python3-venv

PEDALBOARD_VERSION := 0.9.26
PEDALBOARD         := $(BUILD)/pedalboard-$(PEDALBOARD_VERSION)

$(PEDALBOARD)/installed:
	$(PYTHON) -m venv --system-site-packages $(@D)
	$(@D)/bin/pip install --quiet --no-deps --only-binary :all: pedalboard==$(PEDALBOARD_VERSION)
	@touch $@

hosts-pedalboard: $(PEDALBOARD)/installed
hosts-pedalboard: private override PYTHON = $(PEDALBOARD)/bin/python
