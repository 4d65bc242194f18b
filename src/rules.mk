# The library: every layer below the command.

BUILD_PACKAGES += libfftw3-dev libopenblas-serial-dev liblapacke-dev libgfortran5

# FFTW and OpenBLAS are linked statically and hidden: their planner and buffer table are global,
# and a host's other plugins must not share them.
MULTIARCH := $(shell $(CC) -print-multiarch 2>/dev/null)
FFTW_LIBS ?= -l:libfftw3f.a -l:libfftw3.a
BLAS_LIBS ?= -l:liblapacke.a /usr/lib/$(MULTIARCH)/openblas-serial/libopenblas.a -l:libgfortran.so.5
PRIVATE   := -Wl,--exclude-libs,ALL $(if $(SANITIZE),,-Wl$(COMMA)-z$(COMMA)defs)

LIBRARY_SOURCES := $(filter-out src/cli/%,$(wildcard src/*.c src/*/*.c src/*/*/*.c))
LIBRARY_OBJECTS := $(call objects,$(LIBRARY_SOURCES))
LIBRARY_LIBS     = $(FFTW_LIBS) $(BLAS_LIBS) -lm

# For the plugin, the command and the tests. It is not installed: its inner names have no prefix.
ARCHIVE := $(BUILD)/obj/libunsing.a
SONAME  := libunsing.so.0

$(ARCHIVE): $(LIBRARY_OBJECTS)
	$(MAKE_ARCHIVE)

$(BUILD)/$(SONAME): $(LIBRARY_OBJECTS)
	$(LINK) -shared -Wl,-soname,$(SONAME) $(PRIVATE) $^ $(LIBRARY_LIBS) -o $@

$(BUILD)/libunsing.so: $(BUILD)/$(SONAME)
	$(call brief,LN) ln -sf $(SONAME) $@

all: $(BUILD)/libunsing.so

WEIGHTS := src/voice/network/weights
$(call objects,$(WEIGHTS).c): $(wildcard $(WEIGHTS)/*.bin)

# Loops over samples and bins are written for the compiler to vectorise. These flags let it fuse
# multiply-adds and reorder the sums that are marked; they relax nothing else.
VECTOR_CFLAGS := -O3 -ffp-contract=fast -fno-trapping-math
$(call objects,$(wildcard src/voice/*.c src/voice/*/*.c src/pcp/sliding*.c src/pcp/kernels*.c)): \
    FILE_CFLAGS += $(VECTOR_CFLAGS)

ifneq ($(filter x86_64%,$(shell $(CC) -dumpmachine 2>/dev/null)),)
$(call objects,src/pcp/kernels_avx2.c src/voice/network/dense_avx2.c): FILE_CFLAGS += -mavx2 -mfma
$(call objects,src/pcp/kernels_avx512.c src/voice/network/dense_avx512.c): \
    FILE_CFLAGS += -mavx512f -mfma
endif
