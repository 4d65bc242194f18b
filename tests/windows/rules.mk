# `make test-windows` installs wine, and runs the zip in it. `make bench-windows` times it there.

WINE_PACKAGES := wine wine64 xvfb fonts-dejavu-core python3-numpy python3-soundfile

RENDER_OBJECTS := $(call objects,tests/windows/render.c tests/lv2/offer.c) $(PORTS_OBJECTS)

$(BUILD)/obj/tests/windows/%.o: PROJECT_CPPFLAGS += -Iplugin

$(BUILD)/tests/render: $(RENDER_OBJECTS) $(ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) $^ -ldl -lm -o $@

WINE_PYTHON = UNSING_BUILD=$(BUILD) UNSING_ZIP=$(WINDOWS_ZIP) \
              PYTHONPATH=tests/windows:tests/gui:tests/quality $(PYTHON) -B

.PHONY: wine-programs test-windows bench-windows tidy-windows
wine-programs: windows
	@packaging/deps.sh $(WINE_PACKAGES)
	$(MAKE) --no-print-directory bundle $(BUILD)/tests/render $(BUILD)/tests/write-song
	+$(MAKE_WINDOWS) programs

test-windows: wine-programs
	$(WINE_PYTHON) -m unittest discover -v -s tests/windows

bench-windows: wine-programs
	@$(WINE_PYTHON) bench/windows.py

# `make tidy` needs neither MinGW nor the libraries, and so leaves the code for Windows to this.
tidy-windows: $(WINDOWS_LIBS) | deps-windows
	+$(MAKE_WINDOWS) $(addprefix tidy/,$(shell grep -l _WIN32 $(filter %.c,$(CODE))) $(WINDOWS_CODE))
