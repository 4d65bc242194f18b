# `make test-portable`, on x86-64. qemu plays older CPUs for the command, and aarch64 for the
# engine's tests. `make test-debian-13`, as root, builds there and runs the command's tests.

HOST_PACKAGES += qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross debootstrap

# No extension beyond SSE2, and then AVX2 without AVX-512.
OLD_CPUS := qemu64,-sse3 max,-avx512f

ARM       := $(BUILD)/aarch64
ARM_LIBS  := $(ARM)/debian/usr/lib/aarch64-linux-gnu
ARM_TESTS := $(addprefix $(ARM)/tests/unit/test_,rows stft features network engine)

# The layers that the plugin has: none of them calls OpenBLAS.
ARM_SOURCES := $(wildcard src/*.c src/base/*.c src/voice/*.c src/voice/*/*.c src/stream/*.c) \
               src/pcp/kernels.c src/pcp/sliding.c

$(ARM_LIBS)/libcmocka.so: tests/portable/arm_libraries.sh
	$< $(ARM)/debian libfftw3-dev libcmocka-dev libcmocka0
	@touch $@

.PHONY: test-portable test-old-cpus test-aarch64 test-debian-13
test-aarch64: $(ARM_LIBS)/libcmocka.so
	$(MAKE) --no-print-directory BUILD=$(ARM) CC=aarch64-linux-gnu-gcc WERROR=1 \
	    CPPFLAGS='-idirafter /usr/include' LDFLAGS='-L$(ARM_LIBS) -Wl,-rpath,$(abspath $(ARM_LIBS))' \
	    TEST_LIBS='$$(SUPPORT) $$(ARCHIVE) -l:libfftw3f_threads.a -l:libfftw3f.a -lcmocka -lm' \
	    LIBRARY_SOURCES='$(filter-out $(FOREIGN),$(ARM_SOURCES))' \
	    $(ARM_TESTS) $(patsubst %.c,$(ARM)/obj/%.o,$(LV2_PLUGIN_SOURCES))
	for test in $(ARM_TESTS); do qemu-aarch64 -L /usr/aarch64-linux-gnu $$test || exit; done

test-old-cpus: $(BUILD)/unsing $(BUILD)/tests/write-song
	$(QUALITY_PYTHON) tests/portable/old_cpus.py $(BUILD) $(OLD_CPUS)

test-portable: test-old-cpus test-aarch64

# What differs there is FFmpeg and libsndfile, so it runs the tests of formats.
test-debian-13:
	tests/portable/debian.sh trixie make --silent deps all demo test-cli WERROR=1 \
	    BUILD=build/debian-13 CFLAGS=-O2 \
	    CLI_SKIPPED='batch display method options properties repeats safety sound'
