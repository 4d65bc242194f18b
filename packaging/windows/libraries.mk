# The libraries for Windows, made in the folder that sources.sh has filled. What lasts is in out/:
# the archives, their headers and the licences.
#
# The libraries' own build systems are not used. They differ between Debian's releases, and take
# several times as long over parts that the plugins never call.

CC     := x86_64-w64-mingw32-gcc-win32
AR     := x86_64-w64-mingw32-ar
CFLAGS := -std=gnu11 -O2 -w -pipe -DNDEBUG -DHAVE_CONFIG_H -DWIN32_LEAN_AND_MEAN -Iout/include

# GCC aligns the stack to only 16 bytes here, and spills wider vectors as if it had done more.
UNALIGNED := -Wa,-muse-unaligned-vector-move

.DELETE_ON_ERROR:
.PHONY: all
all: out/libcairo.a out/libfftw3f.a out/libcmocka.a
	cp -RL /usr/include/lv2 out/include # Apart from the rest of Linux's headers

%.a:
	$(AR) rcs $@ $^

# Prints a header that defines each NAME=VALUE, and each NAME as 1.
defines = printf '\#define %s\n' $(1) | sed '/=/!s/$$/ 1/; s/=/ /'

# FFTW, with SSE2 and AVX. Of its codelets, the sizes of fft_good_size() need only some.

SCALAR   := $(foreach kind,n1 t1 r2cf r2cb r2cfII r2cbIII hc2cfdft hc2cbdft, \
            $(foreach radix,2 3 4 5 8 16,%/$(kind)_$(radix).c))
VECTOR   := $(foreach kind,n1fv n1bv n2fv n2bv t1fv t1bv t1buv t3fv t3bv hc2cfdftv hc2cbdftv, \
            $(foreach radix,2 3 4 5 8 12 16 20 32,%/$(kind)_$(radix).c))
CODELETS := $(addprefix fftw3/,dft/scalar/codelets rdft/scalar/r2* *dft/simd/sse2 *dft/simd/avx)
UNUSED   := $(filter-out $(SCALAR) $(VECTOR),$(wildcard $(CODELETS:=/*_*.c)))
FFTW     := $(filter-out $(UNUSED),$(wildcard $(CODELETS:=/*.c) fftw3/simd-support/*.c \
            $(patsubst %,fftw3/%/*.c,kernel dft dft/scalar rdft rdft/scalar reodft api)))

out/libfftw3f.a: $(FFTW:.c=.o)
$(FFTW:.c=.o): CPPFLAGS := -Ifftw3
$(FFTW:.c=.o): fftw3/config.h
fftw3/dft/simd/avx/%.o fftw3/rdft/simd/avx/%.o: CFLAGS += -mavx $(UNALIGNED)

fftw3/config.h:
	mkdir -p out/include out/licences
	cp fftw3/api/fftw3.h out/include
	cp fftw3/debian/copyright out/licences/FFTW.txt
	printf '/codelet_%s)/d\n' $(basename $(notdir $(UNUSED))) | \
	    sed -i -f - $$(find fftw3 -name codlist.c)
	$(call defines,FFTW_SINGLE HAVE_SSE2 HAVE_AVX WITH_OUR_MALLOC HAVE_ALLOCA \
	    FFTW_ENABLE_ALLOCA DISABLE_FORTRAN HAVE_STDINT_H HAVE_UINTPTR_T HAVE_STRING_H HAVE_ABORT \
	    HAVE_MEMMOVE SIZEOF_UNSIGNED_INT=4 'PACKAGE="fftw"' 'VERSION=""' 'PACKAGE_VERSION=""' \
	    'FFTW_CC=""' 'CODELET_OPTIM=""') >$@

# cairo, with images, GDI and its fonts, and pixman under it.

BACKENDS := cogl colr deflate directfb egl ft gl glx image-mask os2 pdf png ps quartz script svg \
            tag tee vg wgl xcb xlib xml
CAIRO    := $(filter-out $(foreach name,$(BACKENDS),cairo/src/cairo-$(name)-% %-$(name).c), \
            $(wildcard cairo/src/cairo*.c cairo/src/win32/*.c))
PIXMAN   := $(filter-out %-region.c %-vmx.c %-rvv.c %-mmx.c %-ssse3.c %-neon.c %-simd.c %-dspr2.c, \
            $(wildcard pixman/pixman/*.c))

out/libcairo.a: $(CAIRO:.c=.o) $(PIXMAN:.c=.o)
$(CAIRO:.c=.o): CPPFLAGS := -Icairo -Icairo/src -Ipixman/pixman
$(PIXMAN:.c=.o): CPPFLAGS := -Ipixman/pixman
$(CAIRO:.c=.o) $(PIXMAN:.c=.o): cairo/config.h

cairo/config.h:
	mkdir -p out/include out/licences
	cp cairo/src/cairo.h cairo/src/cairo-win32.h cairo/src/cairo-deprecated.h \
	    cairo/src/cairo-version.h out/include
	cp cairo/debian/copyright out/licences/cairo.txt
	cp cairo/COPYING-LGPL-2.1 out/licences/LGPL-2.1.txt
	cp pixman/COPYING out/licences/pixman.txt
	$(call defines,CAIRO_FEATURES_H CAIRO_WIN32_STATIC_BUILD CAIRO_HAS_IMAGE_SURFACE \
	    CAIRO_HAS_WIN32_SURFACE CAIRO_HAS_WIN32_FONT CAIRO_HAS_USER_FONT) >out/include/cairo-features.h
	sed -n "s/^ *version *: '\(.*\)\.\(.*\)\.\(.*\)',/\1 \2 \3/p" pixman/meson.build | { \
	    read -r major minor micro; \
	    sed "s/@.\{15\}MAJOR@/$$major/; s/@.\{15\}MINOR@/$$minor/; s/@.\{15\}MICRO@/$$micro/" \
	        pixman/pixman/pixman-version.h.in >pixman/pixman/pixman-version.h; }
	$(call defines,PACKAGE USE_SSE2 HAVE_BUILTIN_CLZ HAVE_GCC_VECTOR_EXTENSIONS TLS=__thread) | \
	    tee pixman/pixman/config.h >pixman/pixman/pixman-config.h
	$(call defines,HAVE_STDINT_H HAVE_UINT64_T HAVE_CXX11_ATOMIC_PRIMITIVES SIZEOF_VOID_P=8 \
	    SIZEOF_INT=4 SIZEOF_LONG=4 SIZEOF_LONG_LONG=8) >$@

# cmocka, for the tests.

out/libcmocka.a: cmocka/src/cmocka.o
cmocka/src/cmocka.o: CPPFLAGS := -Icmocka -Icmocka/include
cmocka/src/cmocka.o: cmocka/config.h

cmocka/config.h:
	mkdir -p out/include
	cp cmocka/include/cmocka.h out/include
	$(call defines,HAVE_MALLOC_H HAVE_INTTYPES_H HAVE_SIGNAL_H HAVE_STRINGS_H HAVE_IO_H \
	    HAVE_SNPRINTF HAVE_VSNPRINTF HAVE_STRUCT_TIMESPEC HAVE_GCC_THREAD_LOCAL_STORAGE) >$@
