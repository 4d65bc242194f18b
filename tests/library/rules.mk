# Programs that use only the public headers and the shared library, and the system's libraries
# under it and under the command.

EXAMPLES    := $(patsubst docs/%.c,$(BUILD)/%,$(wildcard docs/examples/*.c))
SHARED_LIBS  = -L$(BUILD) -lunsing -lm -Wl,-rpath,'$$ORIGIN/..'

$(EXAMPLES): $(BUILD)/%: $(BUILD)/obj/docs/%.o $(BUILD)/libunsing.so
	@mkdir -p $(@D)
	$(LINK) $< $(SHARED_LIBS) -o $@

$(BUILD)/tests/cplusplus: tests/library/cplusplus.cpp $(wildcard src/unsing*.h) $(BUILD)/libunsing.so
	@mkdir -p $(@D)
	$(call brief,CXX) $(CXX) -std=c++11 -Wall -Wextra -Wpedantic $(if $(WERROR),-Werror) \
	    $(SANITIZER) -Isrc $< $(SHARED_LIBS) -o $@

$(BUILD)/tests/fftw-user: $(call objects,tests/library/fftw_user.c) $(BUILD)/libunsing.so
	@mkdir -p $(@D)
	$(LINK) $< $(SHARED_LIBS) $(FFTW_LIBS) -lcmocka -o $@

.PHONY: test-library
test-library: $(addprefix $(BUILD)/tests/,fftw-user cplusplus write-song) $(EXAMPLES) $(COMMAND)
	$<
	UNSING_BUILD=$(BUILD) $(QUALITY_PYTHON) -m unittest discover -v -s tests/library

test: test-library
