# `make test-portable`, on x86-64: the build runs on older CPUs, which qemu plays, and the engine
# and the plugin compile for aarch64.

HOST_PACKAGES += qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross

# No extension beyond SSE2, and then AVX2 without AVX-512.
OLD_CPUS     := qemu64,-sse3 max,-avx512f
ARM_SOURCES  := $(wildcard src/voice/*.c src/voice/*/*.c src/stream/*.c plugin/*.c) \
                $(wildcard src/pcp/kernels*.c) src/pcp/sliding.c \
                src/pcp/iteration.c src/algebra/floats.c src/algebra/shrink.c src/algebra/memory.c

.PHONY: test-portable
test-portable: $(BUILD)/unsing $(BUILD)/tests/write-song
	$(QUALITY_PYTHON) tests/portable/old_cpus.py $(BUILD) $(OLD_CPUS)
	$(MAKE) --no-print-directory BUILD=$(BUILD)/aarch64 CC=aarch64-linux-gnu-gcc WERROR=1 \
	    CPPFLAGS='-idirafter /usr/include' $(patsubst %.c,$(BUILD)/aarch64/obj/%.o,$(ARM_SOURCES))
