# The library: every layer below the command.

BUILD_PACKAGES += libfftw3-dev libopenblas-serial-dev liblapacke-dev

# FFTW and OpenBLAS are linked statically and hidden: their planner and buffer table are global,
# and a host's other plugins must not share them.
MULTIARCH := $(shell $(CC) -print-multiarch)
FFTW_LIBS ?= -l:libfftw3f.a
BLAS_LIBS ?= -l:liblapacke.a /usr/lib/$(MULTIARCH)/openblas-serial/libopenblas.a -lgfortran
PRIVATE   := -Wl,--exclude-libs,ALL $(if $(SANITIZE),,-Wl$(COMMA)-z$(COMMA)defs)

LIBRARY_SOURCES := $(filter-out src/cli/%,$(wildcard src/*.c src/*/*.c))
LIBRARY_OBJECTS := $(call objects,$(LIBRARY_SOURCES))
LIBRARY_LIBS     = $(FFTW_LIBS) $(BLAS_LIBS) -lm

# For the plugin, the command and the tests. It is not installed: its inner names have no prefix.
ARCHIVE := $(BUILD)/obj/libunsing.a
SONAME  := libunsing.so.0

$(ARCHIVE): $(LIBRARY_OBJECTS)
	rm -f $@
	$(AR) rcs $@ $^

$(BUILD)/$(SONAME): $(LIBRARY_OBJECTS)
	$(LINK) -shared -Wl,-soname,$(SONAME) $(PRIVATE) $^ $(LIBRARY_LIBS) -o $@

$(BUILD)/libunsing.so: $(BUILD)/$(SONAME)
	ln -sf $(SONAME) $@

all: $(BUILD)/libunsing.so
