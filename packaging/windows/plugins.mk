# The project's rules with MinGW as the compiler, and what Windows adds to them. `make windows` runs
# this, and names the build for Linux as LINUX.

# Linux's own files, and the offline solvers, which need OpenBLAS.
override FOREIGN := %/linux.c %/x11.c src/algebra/% %/converge.c %/embedding.c %/method.c

include Makefile

PROJECT_CPPFLAGS += -D_WIN32_WINNT=0x0A00 -DWIN32_LEAN_AND_MEAN -isystem $(WINDOWS_LIBS)/include
GUI_CPPFLAGS     := -Iplugin

# Vector moves are unaligned, as in libraries.mk. The small model keeps addresses out of sections
# that the linker would merge across clones. MinGW's isfinite() seems to narrow a double.
PROJECT_CFLAGS := $(filter-out -pthread,$(PROJECT_CFLAGS)) -Wa,-muse-unaligned-vector-move \
                  -mcmodel=small -Wno-float-conversion

CLONES := $(call objects,$(shell grep -l VECTORISED $(LIBRARY_SOURCES)))
$(CLONES): $(BUILD)/obj/%.o: %.c packaging/windows/clones.sh
	@mkdir -p $(@D)
	$(call brief,CC) packaging/windows/clones.sh $@ $(CC) $(PROJECT_CPPFLAGS) $(PROJECT_CFLAGS) \
	    $(CFLAGS) $(FILE_CFLAGS) -c $<

# All that goes into the zip lies here.
STAGE := $(BUILD)/unsing-$(VERSION)

ENGINE   := $(PLUGIN_FFT) $(ARCHIVE) $(WINDOWS_LIBS)/libfftw3f.a
CAIRO    := $(WINDOWS_LIBS)/libcairo.a
LINK_PE   = $(call brief,LINK) mkdir -p $(@D) && $(CC) -static -Wl,--gc-sections,--no-insert-timestamp \
            $^ -lavrt -lntdll -lgdi32 -lmsimg32 -lsynchronization -o $@

$(STAGE)/unsing.lv2/unsing.dll: $(call objects,$(LV2_PLUGIN_SOURCES)) $(ENGINE)
	$(LINK_PE) -shared -s

$(STAGE)/unsing.lv2/unsing_gui.dll: $(LV2_UI_OBJECTS) $(ARCHIVE) $(CAIRO)
	$(LINK_PE) -shared -s

$(STAGE)/unsing.lv2/%.ttl: $(LINUX)/unsing.lv2/%.ttl
	@mkdir -p $(@D)
	$(call brief,GEN) sed 's/\.so>/.dll>/; s/ui:X11UI/ui:WindowsUI/' $< >$@

# From GCC 13, the headers' result codes for Windows are unsigned.
VST3_CPPFLAGS += -Wno-sign-conversion -Wno-sign-compare
VST3_DLL      := $(STAGE)/unsing.vst3/Contents/x86_64-win/unsing.vst3

$(VST3_DLL): $(VST3_OBJECTS) $(call objects,plugin/analyser.c) $(GUI_OBJECTS) $(ENGINE) $(CAIRO)
	$(LINK_PE) -shared -s

PLUGINS := $(addprefix $(STAGE)/unsing.lv2/,unsing.dll unsing_gui.dll $(notdir $(TURTLE))) $(VST3_DLL)

include tests/windows/programs.mk

$(WINDOWS_ZIP): $(PLUGINS) packaging/windows/README.txt plugin/lv2/unsing_stems.lua LICENSE
	@cp -RT $(WINDOWS_LIBS)/licences $(STAGE)/licences
	@cp plugin/lv2/unsing_stems.lua $(STAGE)
	@cp LICENSE $(STAGE)/licences/Unsing.txt
	@cp /usr/share/doc/mingw-w64-common/copyright $(STAGE)/licences/MinGW-w64.txt
	@cp /usr/share/doc/lv2-dev/copyright $(STAGE)/licences/LV2.txt
	@cp /usr/share/doc/dpf-source/copyright $(STAGE)/licences/DPF.txt
	@sed 's/$$/\r/' packaging/windows/README.txt >$(STAGE)/README.txt
	$(call brief,ZIP) rm -f $@ && cd $(STAGE) && zip -qrX $(abspath $@) .
