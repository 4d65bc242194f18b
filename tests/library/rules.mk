# Programs that use only the public headers and the shared library.

EXAMPLES    := $(patsubst docs/%.c,$(BUILD)/%,$(wildcard docs/examples/*.c))
SHARED_LIBS  = -L$(BUILD) -lunsing -lm -Wl,-rpath,'$$ORIGIN/..'

$(EXAMPLES): $(BUILD)/%: $(BUILD)/obj/docs/%.o $(BUILD)/libunsing.so
	@mkdir -p $(@D)
	$(LINK) $< $(SHARED_LIBS) -o $@

$(BUILD)/tests/cplusplus: tests/library/cplusplus.cpp $(wildcard src/unsing*.h) $(BUILD)/libunsing.so
	@mkdir -p $(@D)
	$(call brief,CXX) $(CXX) -std=c++11 -Wall -Wextra -Wpedantic $(if $(WERROR),-Werror) \
	    $(SANITIZER) -Isrc $< $(SHARED_LIBS) -o $@

.PHONY: test-library
test-library: $(EXAMPLES) $(BUILD)/tests/cplusplus $(BUILD)/tests/write-song
	UNSING_BUILD=$(BUILD) $(QUALITY_PYTHON) -m unittest discover -v -s tests/library

test: test-library
