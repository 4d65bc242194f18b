# The library: every layer below the command.

# Any flavour of OpenBLAS will do. The serial one starts no threads.
BUILD_PACKAGES += libfftw3-dev libopenblas-serial-dev liblapacke-dev

FFTW_LIBS ?= -lfftw3f_threads -lfftw3f -lfftw3_threads -lfftw3
BLAS_LIBS ?= -llapacke -lopenblas
PRIVATE   := -Wl,--exclude-libs,ALL $(if $(SANITIZE),,-Wl$(COMMA)-z$(COMMA)defs)

# Programs link this to keep OpenBLAS to one thread.
SINGLE_THREAD := $(call objects,src/algebra/single_thread.c)

# On x86-64, each file of kernels is compiled twice more.
KERNEL_SOURCES := src/pcp/kernels.c src/voice/convolver.c src/voice/network/dense.c
AVX2_FLAGS     := -DKERNELS_AVX2 -mavx2 -mfma
AVX512_FLAGS   := -DKERNELS_AVX512 -mavx512bw -mavx512vnni -mfma
WIDE_KERNELS   := $(if $(filter x86_64%,$(shell $(CC) -dumpmachine 2>/dev/null)), \
                  $(foreach unit,avx2 avx512,$(call objects,$(KERNEL_SOURCES:.c=.$(unit).c))))

$(BUILD)/obj/%.avx2.o: %.c
	@mkdir -p $(@D)
	$(COMPILE) $(VECTOR_CFLAGS) $(AVX2_FLAGS)

$(BUILD)/obj/%.avx512.o: %.c
	@mkdir -p $(@D)
	$(COMPILE) $(VECTOR_CFLAGS) $(AVX512_FLAGS)

LIBRARY_SOURCES := $(filter-out src/cli/% $(FOREIGN),$(wildcard src/*.c src/*/*.c src/*/*/*.c))
LIBRARY_OBJECTS := $(filter-out $(SINGLE_THREAD),$(call objects,$(LIBRARY_SOURCES))) $(WIDE_KERNELS)
LIBRARY_LIBS     = $(FFTW_LIBS) $(BLAS_LIBS) -lm

# For the plugin, the command and the tests. It is not installed: its inner names have no prefix.
ARCHIVE := $(BUILD)/obj/libunsing.a
SONAME  := libunsing.so.0

$(ARCHIVE): $(LIBRARY_OBJECTS)
	$(MAKE_ARCHIVE)

# Never unloaded: FFTW keeps pointers to the lock in its threads library, which would go with it.
$(BUILD)/$(SONAME): $(LIBRARY_OBJECTS) src/exports.map
	$(LINK) -shared -Wl,-soname,$(SONAME) -Wl,-z,nodelete -Wl,--version-script=src/exports.map \
	    $(PRIVATE) $(LIBRARY_OBJECTS) $(LIBRARY_LIBS) -o $@

$(BUILD)/libunsing.so: $(BUILD)/$(SONAME)
	$(call brief,LN) ln -sf $(SONAME) $@

all: $(BUILD)/libunsing.so

WEIGHTS := src/voice/network/weights
$(call objects,src/voice/network/model.c src/voice/postfilter.c): $(wildcard $(WEIGHTS)/*.bin)

# Loops over samples and bins are written for the compiler to vectorise. These flags let it fuse
# multiply-adds and reorder the sums that are marked; they relax nothing else.
VECTOR_CFLAGS := -O3 -ffp-contract=fast -fno-trapping-math
$(call objects,$(wildcard src/voice/*.c src/voice/*/*.c src/pcp/sliding.c src/pcp/kernels.c) \
    src/base/simd.c): \
    FILE_CFLAGS += $(VECTOR_CFLAGS)

# The per-sample loops are vectorised, but without fused multiply-adds: a sample must round alike
# in a loop's body and in its remainder, or the output would depend on the host's block size.
$(call objects,src/stream/timeline.c src/stream/mixer.c): \
    FILE_CFLAGS += -O3 -fno-trapping-math -ffp-contract=off
