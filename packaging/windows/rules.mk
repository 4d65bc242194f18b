# `make windows`: the plugins for Windows x86-64, as a zip. plugins.mk has the rules of the binaries.

WINDOWS_PACKAGES := gcc-mingw-w64-x86-64-win32 dpkg-dev zip

MINGW       := x86_64-w64-mingw32-gcc-win32
WINDOWS     := $(BUILD)/windows
WINDOWS_ZIP := $(or $(LINUX),$(BUILD))/unsing-$(VERSION)-windows.zip

# The libraries outlive the tree, in a folder named after how and where they were made.
LIBRARY_RECIPES := packaging/windows/sources.sh packaging/windows/libraries.mk
WINDOWS_CACHE   ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/unsing
WINDOWS_LIBS    := $(WINDOWS_CACHE)/windows-$(firstword \
                   $(shell cat $(LIBRARY_RECIPES) /etc/debian_version 2>/dev/null | cksum))

MAKE_WINDOWS = $(MAKE) --no-print-directory -f packaging/windows/plugins.mk BUILD=$(WINDOWS) \
               CC=$(MINGW) AR=x86_64-w64-mingw32-ar LINUX=$(BUILD) CFLAGS=-O2 \
               CPPFLAGS= LDFLAGS= SANITIZE=

.PHONY: windows deps-windows
deps-windows:
	@packaging/deps.sh $(BUILD_PACKAGES) $(WINDOWS_PACKAGES)

$(WINDOWS_LIBS): | deps-windows
	work=$@.$$$$ && trap 'rm -rf $$work' EXIT && packaging/windows/sources.sh $$work && \
	    env -u MAKEFLAGS make -s -j$$(nproc) -C $$work -f $(CURDIR)/packaging/windows/libraries.mk && \
	    mv -T $$work/out $@

# Make runs again, since building needs what was just installed.
windows: deps-windows $(WINDOWS_LIBS)
	$(MAKE) --no-print-directory $(TURTLE)
	+$(MAKE_WINDOWS) $(WINDOWS_ZIP)
