# The tests' programs for Windows, as a part of packaging/windows/plugins.mk.

TIDY_FLAGS = --target=x86_64-w64-mingw32 -isystem /usr/x86_64-w64-mingw32/include \
             $(PROJECT_CPPFLAGS) -Itests -Iplugin -std=c11
tidy/tests/windows/test_vst3.c: TIDY_FLAGS += $(VST3_CPPFLAGS)

CMOCKA := $(call objects,tests/support/check.c) $(WINDOWS_LIBS)/libcmocka.a
SONG   := $(call objects,$(wildcard $(addprefix tests/support/,song*.c random.c measure.c)))

$(BUILD)/tests/render.exe: $(RENDER_OBJECTS) $(ARCHIVE)
	$(LINK_PE)

$(BUILD)/tests/test_engine.exe: $(call objects,tests/windows/test_engine.c) $(SONG) $(CMOCKA) $(ENGINE)
	$(LINK_PE) -Wl,--wrap=malloc,--wrap=NtQueryInformationThread \
	    -Wl,--wrap=AvSetMmThreadCharacteristicsA,--wrap=AvRevertMmThreadCharacteristics

$(BUILD)/tests/test_window.exe: $(call objects,tests/windows/test_window.c tests/gui/recorder.c \
    tests/lv2/offer.c) $(GUI_LAYOUT) $(CMOCKA)
	$(LINK_PE)

$(BUILD)/tests/test_screens.exe: $(call objects,tests/windows/test_screens.c plugin/gui/win32.c) \
    $(CMOCKA) $(ARCHIVE) $(CAIRO)
	$(LINK_PE) -Wl,--wrap=__imp_GetDpiForWindow

$(call objects,tests/windows/test_vst3.c): PROJECT_CPPFLAGS += $(VST3_CPPFLAGS)
$(BUILD)/tests/test_vst3.exe: $(call objects,tests/windows/test_vst3.c) $(VST3_HOST) $(SONG) $(CMOCKA)
	$(LINK_PE)

.PHONY: programs
programs: $(patsubst tests/windows/%.c,$(BUILD)/tests/%.exe,$(wildcard tests/windows/*.c))
