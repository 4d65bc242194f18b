# Unsing. Each folder keeps its own rules in a rules.mk; this file holds what they share.

VERSION := 0.4.0
BUILD   ?= build

# The files that are for one system have its name. `make windows` compiles the others.
FOREIGN := %/win32.c

CFLAGS     ?= -O2 -g
PKG_CONFIG ?= pkg-config
PYTHON     ?= /usr/bin/python3
SHARED     ?= ../shared

# WERROR=1 makes warnings errors. SANITIZE=address,undefined or thread wants its own BUILD.
WARNINGS := -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wdouble-promotion -Wcast-qual \
            -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wundef -Wvla \
            $(if $(WERROR),-Werror)
# clang would warn of marked loops that it leaves scalar, and of enum constants, which C makes ints.
WARNINGS += $(if $(findstring clang,$(shell $(CC) --version 2>&1)), \
            -Wno-pass-failed -Wno-enum-float-conversion)
SANITIZER := $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all \
             -fno-omit-frame-pointer -DSANITIZED)

PROJECT_CPPFLAGS = -D_GNU_SOURCE -DUNSING_VERSION='"$(VERSION)"' -Isrc
PROJECT_CFLAGS   = -std=c11 -fPIC -fvisibility=hidden -fno-math-errno -fopenmp-simd -ffunction-sections \
                   -fdata-sections -pthread $(WARNINGS) $(SANITIZER)

# Starts a recipe's line. It prints a word and the target in place of the command, unless V=1.
MAKE_LETTERS := $(firstword -$(MAKEFLAGS))
brief = $(if $(filter 1,$(V))$(findstring s,$(MAKE_LETTERS)),,@printf '  %-4s %s\n' $(1) $@;)

COMPILE      = $(call brief,CC) $(CC) $(PROJECT_CPPFLAGS) $(CPPFLAGS) $(PROJECT_CFLAGS) $(CFLAGS) \
               $(FILE_CFLAGS) -MMD -MP -c $< -o $@
LINK         = $(call brief,LINK) $(CC) $(CFLAGS) $(SANITIZER) -pthread -Wl,--gc-sections $(LDFLAGS)
MAKE_ARCHIVE = $(call brief,AR) rm -f $@ && $(AR) rcs $@ $^

COMMA := ,

# The objects of a list of C files.
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: all test clean

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE)

# Each rules.mk adds prerequisites to `all` and `test`, and Debian packages to these lists. A goal
# that needs less than `test` does may list its own, as PACKAGES_goal.
BUILD_PACKAGES := build-essential pkg-config
TEST_PACKAGES  :=
HOST_PACKAGES  :=

include src/rules.mk tests/rules.mk
include $(wildcard src/*/rules.mk plugin/rules.mk plugin/*/rules.mk)
include packaging/windows/rules.mk
include $(wildcard training/rules.mk bench/paper/rules.mk packaging/demo/rules.mk tests/*/rules.mk)
include bench/rules.mk packaging/rules.mk

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
