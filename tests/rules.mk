# What all tests share, the unit tests, and the checks on the code itself.

TEST_PACKAGES += libcmocka-dev
LINT_PACKAGES := clang libclang-rt-dev clang-format clang-tidy mypy flake8

SUPPORT   := $(BUILD)/obj/libsupport.a
TEST_LIBS  = $(SUPPORT) $(ARCHIVE) $(LIBRARY_LIBS) -lsndfile -lcmocka

$(BUILD)/obj/tests/%.o: PROJECT_CPPFLAGS += -Itests

$(SUPPORT): $(call objects,$(wildcard tests/support/*.c))
	$(MAKE_ARCHIVE)

# Every tests/unit/test_NAME.c is a cmocka program, which `make unit-NAME` runs alone.
UNIT_TESTS := $(patsubst tests/unit/test_%.c,unit-%,$(wildcard tests/unit/test_*.c))

$(BUILD)/tests/unit/%: $(BUILD)/obj/tests/unit/%.o $(SUPPORT) $(ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) $(filter %.o,$^) $(TEST_LIBS) -o $@

$(addprefix $(BUILD)/tests/unit/,test_kernels test_sliding): \
    $(call objects,tests/unit/kernels_openblas.c)

.PHONY: test-unit $(UNIT_TESTS)
$(UNIT_TESTS): unit-%: $(BUILD)/tests/unit/test_%
	UNSING_SHARED=$(SHARED) $<

test-unit: $(UNIT_TESTS)
test: test-unit

# By clang: that tries a second compiler, and its checked kernels take under half of gcc's time.
SANITIZED = CC=clang CXX=clang++ CFLAGS='-O2 -g1' SHARED=/nonexistent

.PHONY: test-asan test-tsan
# The command's tests that are left out judge its sound, and reach little code that the others do not.
test-asan:
	$(MAKE) test $(SANITIZED) BUILD=$(BUILD)/asan SANITIZE=address,undefined \
	    CLI_SKIPPED='properties sound'

test-tsan:
	$(MAKE) test-threads $(SANITIZED) BUILD=$(BUILD)/tsan SANITIZE=thread

CODE := $(shell find $(wildcard src plugin ttl tests training docs bench packaging) -name "*.[ch]")
TIDY_FLAGS = $(PROJECT_CPPFLAGS) -Itests -Iplugin -std=c11 \
             $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags lilv-0 cairo))

# `make tidy/src/file.c` checks one file.
TIDY := $(addprefix tidy/,$(filter %.c,$(CODE)))
WINDOWS_CODE := $(filter %/win32.c tests/windows/test_%.c,$(CODE))

.PHONY: format check-format tidy tidy-wide-kernels $(TIDY)
format:
	clang-format -i $(CODE)

check-format:
	clang-format --dry-run --Werror $(CODE)

tidy: $(filter-out $(WINDOWS_CODE:%=tidy/%),$(TIDY)) tidy-wide-kernels
tidy-wide-kernels:
	@$(if $(WIDE_KERNELS),for flags in '$(AVX2_FLAGS)' '$(AVX512_FLAGS)'; do \
	    clang-tidy --quiet $(KERNEL_SOURCES) -- $(TIDY_FLAGS) $$flags || exit; done)

$(TIDY): tidy/%:
	@clang-tidy --quiet $* -- $(TIDY_FLAGS) -fno-caret-diagnostics

PYTHON_FOLDERS := bench tests training
SCRIPTS        := $(filter-out tests/cli/% tests/install/%, \
                  $(shell find $(PYTHON_FOLDERS) -name '*.py' ! -name 'test_*'))

.PHONY: check-types check-python
check-python:
	flake8 $(PYTHON_FOLDERS)

check-types:
	mypy --strict --python-executable $(PYTHON) --cache-dir $(BUILD)/mypy $(SCRIPTS)
