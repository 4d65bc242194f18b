# Tests of the command, as a user runs it. `make test-cli CASES='-k mp3'` runs some of them, and
# `make test-cli-large` those that need 5 GB of disk.

PACKAGES_test-cli := ffmpeg flac libcmocka-dev procps sox python3 python3-mutagen python3-numpy \
                     python3-pil python3-soundfile
TEST_PACKAGES     += $(PACKAGES_test-cli)

CLI_PRELOADS := $(BUILD)/tests/old-file-system.so $(BUILD)/tests/failing-disk.so

$(BUILD)/tests/old-file-system.so: tests/cli/old_file_system.c
$(BUILD)/tests/failing-disk.so: tests/cli/failing_disk.c
$(CLI_PRELOADS):
	@mkdir -p $(@D)
	$(call brief,CC) $(CC) $(PROJECT_CPPFLAGS) -std=c11 $(WARNINGS) -shared -fPIC $< -o $@

CLI_TEST_NEEDS := $(COMMAND) $(BUILD)/tests/write-song $(CLI_PRELOADS)
CLI_UNITTEST    = UNSING_BUILD="$(abspath $(BUILD))" PYTHONPATH=tests/cli $(PYTHON) -B -m unittest

# A target for each file, such as `make cli-tags`, so that they can run side by side.
CLI_TESTS := $(patsubst tests/cli/test_%.py,cli-%,$(wildcard tests/cli/test_*.py))

.PHONY: test-cli test-cli-large $(CLI_TESTS)
$(CLI_TESTS): cli-%: $(CLI_TEST_NEEDS)
	$(CLI_UNITTEST) test_$* $(CASES)

# CLI_SKIPPED names any to leave out.
test-cli: $(filter-out $(CLI_SKIPPED:%=cli-%),$(CLI_TESTS))

test-cli-large: $(CLI_TEST_NEEDS)
	$(CLI_UNITTEST) large_files $(CASES)

test: test-cli
