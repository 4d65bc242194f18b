# The library: every layer below the command.

# Any flavour of OpenBLAS will do. The serial one starts no threads.
BUILD_PACKAGES += libfftw3-dev libopenblas-serial-dev liblapacke-dev

FFTW_LIBS ?= -lfftw3f_threads -lfftw3f -lfftw3_threads -lfftw3
BLAS_LIBS ?= -llapacke -lopenblas
PRIVATE   := -Wl,--exclude-libs,ALL $(if $(SANITIZE),,-Wl$(COMMA)-z$(COMMA)defs)

# Programs link this to keep OpenBLAS to one thread.
SINGLE_THREAD := $(call objects,src/method/single_thread.c)

LIBRARY_SOURCES := $(filter-out src/cli/%,$(wildcard src/*.c src/*/*.c src/*/*/*.c))
LIBRARY_OBJECTS := $(filter-out $(SINGLE_THREAD),$(call objects,$(LIBRARY_SOURCES)))
LIBRARY_LIBS     = $(FFTW_LIBS) $(BLAS_LIBS) -lm

# For the plugin, the command and the tests. It is not installed: its inner names have no prefix.
ARCHIVE := $(BUILD)/obj/libunsing.a
SONAME  := libunsing.so.0

$(ARCHIVE): $(LIBRARY_OBJECTS)
	$(MAKE_ARCHIVE)

# Never unloaded: FFTW keeps pointers to the lock in its threads library, which would go with it.
$(BUILD)/$(SONAME): $(LIBRARY_OBJECTS)
	$(LINK) -shared -Wl,-soname,$(SONAME) -Wl,-z,nodelete $(PRIVATE) $^ $(LIBRARY_LIBS) -o $@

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
    FILE_CFLAGS += -mavx512bw -mavx512vnni -mfma
endif
