# Dependencies, installing, and packages.

DEPS_GOALS  := $(filter deps deps-all,$(MAKECMDGOALS))
OTHER_GOALS := $(filter-out $(DEPS_GOALS),$(MAKECMDGOALS))

# These need only the build's packages, or install the rest themselves.
BUILD_GOALS := all bundle vst3 ladspa $(COMMAND) install install-user uninstall uninstall-user deb \
               dist clean windows train training-data

# `deps` installs what the goals beside it need. Alone, it prepares for `test`.
GOAL_PACKAGES = $(foreach goal,$(filter-out $(BUILD_GOALS),$(or $(OTHER_GOALS),test)), \
                $(or $(PACKAGES_$(goal)),$(TEST_PACKAGES)))
DEPS = packaging/deps.sh $(sort $(BUILD_PACKAGES) $(GOAL_PACKAGES) \
       $(if $(filter deps-all,$(DEPS_GOALS)),$(TEST_PACKAGES) $(HOST_PACKAGES) $(LINT_PACKAGES)))

# In `make deps test`, the packages are installed by remaking an included file. Make does that
# before any goal, even with -j, and then reads the rules again with the new tools in place. It
# does it under -n too, so a dry run goes without.
DRY_RUN := $(findstring n,$(MAKE_LETTERS))
ifneq ($(and $(DEPS_GOALS),$(OTHER_GOALS),$(if $(DRY_RUN),,run)),)
ifndef MAKE_RESTARTS
include $(BUILD)/deps.mk
$(BUILD)/deps.mk: $(firstword $(DEPS_GOALS))
	@mkdir -p $(@D) && touch $@
else
DEPS = :
endif
endif

.PHONY: deps deps-all
deps deps-all:
	@$(DEPS)

PREFIX       ?= /usr/local
BINDIR       ?= $(PREFIX)/bin
DATADIR      ?= $(PREFIX)/share
INCLUDEDIR   ?= $(PREFIX)/include
LIBDIR       ?= $(PREFIX)/lib
LADSPADIR    ?= $(PREFIX)/lib/ladspa
LV2DIR       ?= $(PREFIX)/lib/lv2
MANDIR       ?= $(PREFIX)/share/man
PKGCONFIGDIR ?= $(LIBDIR)/pkgconfig
UNITDIR      ?= $(DATADIR)/systemd/user
VST3DIR      ?= $(PREFIX)/lib/vst3
USER_LV2DIR  ?= $(HOME)/.lv2
USER_VST3DIR ?= $(HOME)/.vst3
INSTALL      ?= install
LDCONFIG     ?= /sbin/ldconfig

# Debian's Ardour does not look for scripts under /usr/local.
ARDOUR_SCRIPT := plugin/lv2/unsing_stems.lua
ARDOURS       := ardour7 ardour8
ARDOURDIR     ?= $(if $(filter /usr/local,$(PREFIX)),/usr/share,$(DATADIR))

# A user's script goes to the versions that they have run, if any. Making the folder of a newer
# Ardour would keep that from taking over the older one's settings.
USER_CONFIGDIR ?= $(or $(XDG_CONFIG_HOME),$(HOME)/.config)
USER_ARDOURS    = $(or $(shell ls $(call staged,$(USER_CONFIGDIR)) 2>/dev/null | grep -x 'ardour[7-9]'),$(ARDOURS))

PUBLIC_HEADERS := unsing.h unsing_algebra.h unsing_status.h

# The shell leaves the ~ in PREFIX=~/x alone unless it is bash, and quotes would keep it so.
staged = "$(DESTDIR)$(if $(filter ~/%,$(firstword $(1))),$(subst ~/,$(HOME)/,$(1)),$(1))"
final  = $(subst "$(DESTDIR),",$(call staged,$(1)))

# The old bundle is removed, not written over, so that a host that has it loaded plays on.
define install_bundle
	rm -rf $(call staged,$(2)/$(1))
	umask 022 && mkdir -p $(call staged,$(2))
	cp -R $(BUILD)/$(1) $(call staged,$(2))
	chmod -R u=rwX,go=rX $(call staged,$(2)/$(1))
endef

# These take a folder, and the names of Ardour's folders in it.
install_script = for name in $(2); do \
    $(INSTALL) -D -m 644 -t $(call staged,$(1))/$$name/scripts $(ARDOUR_SCRIPT) || exit; done
remove_script  = for name in $(2); do \
    rm -f $(call staged,$(1))/$$name/scripts/$(notdir $(ARDOUR_SCRIPT)) || exit; \
    rmdir $(call staged,$(1))/$$name/scripts $(call staged,$(1))/$$name 2>/dev/null || true; done

REFRESH_LIBRARIES = $(if $(DESTDIR),,if [ "$$(id -u)" = 0 ]; then $(LDCONFIG) || true; fi)

.PHONY: install uninstall install-user uninstall-user
install: all
	$(call install_bundle,unsing.lv2,$(LV2DIR))
	$(if $(HAS_VST3),$(call install_bundle,unsing.vst3,$(VST3DIR)))
	$(INSTALL) -D -m 644 $(LADSPA_BINARY) $(call staged,$(LADSPADIR)/unsing.so)
	$(INSTALL) -D -m 755 $(COMMAND) $(call staged,$(BINDIR)/unsing)
	$(INSTALL) -D -m 644 $(BUILD)/$(SONAME) $(call staged,$(LIBDIR)/$(SONAME))
	ln -sf $(SONAME) $(call staged,$(LIBDIR)/libunsing.so)
	$(INSTALL) -D -m 644 -t $(call staged,$(INCLUDEDIR)) $(addprefix src/,$(PUBLIC_HEADERS))
	$(COMMAND) --help | sed -n 's/-/\\-/g; /^Outputs/,/version$$/p' | \
	    sed -e 's/@VERSION@/$(VERSION)/; /@OPTIONS@/{r /dev/stdin' -e 'd}' packaging/unsing.1.in | \
	    $(INSTALL) -D -m 644 /dev/stdin $(call staged,$(MANDIR)/man1/unsing.1)
	packaging/pkg-config.sh $(VERSION) $(call final,$(LIBDIR)) $(call final,$(INCLUDEDIR)) | \
	    $(INSTALL) -D -m 644 /dev/stdin $(call staged,$(PKGCONFIGDIR)/unsing.pc)
	$(INSTALL) -D -m 644 packaging/pipewire.conf $(call staged,$(DATADIR)/unsing/pipewire.conf)
	packaging/service.sh $(call final,$(LV2DIR)) $(call final,$(DATADIR)/unsing/pipewire.conf) | \
	    $(INSTALL) -D -m 644 /dev/stdin $(call staged,$(UNITDIR)/unsing.service)
	$(call install_script,$(ARDOURDIR),$(ARDOURS))
	$(REFRESH_LIBRARIES)

uninstall:
	rm -rf $(call staged,$(LV2DIR)/unsing.lv2) $(call staged,$(VST3DIR)/unsing.vst3)
	rm -f $(call staged,$(LADSPADIR)/unsing.so)
	rm -f $(call staged,$(DATADIR)/unsing/pipewire.conf)
	rmdir $(call staged,$(DATADIR)/unsing) 2>/dev/null || true
	rm -f $(call staged,$(BINDIR)/unsing) $(call staged,$(MANDIR)/man1/unsing.1)
	rm -f $(call staged,$(LIBDIR)/$(SONAME)) $(call staged,$(LIBDIR)/libunsing.so)
	rm -f $(foreach header,$(PUBLIC_HEADERS),$(call staged,$(INCLUDEDIR)/$(header)))
	rm -f $(call staged,$(PKGCONFIGDIR)/unsing.pc) $(call staged,$(UNITDIR)/unsing.service)
	$(call remove_script,$(ARDOURDIR),$(ARDOURS))
	$(REFRESH_LIBRARIES)

install-user: all
	$(call install_bundle,unsing.lv2,$(USER_LV2DIR))
	$(if $(HAS_VST3),$(call install_bundle,unsing.vst3,$(USER_VST3DIR)))
	$(call install_script,$(USER_CONFIGDIR),$(USER_ARDOURS))

uninstall-user:
	rm -rf $(call staged,$(USER_LV2DIR)/unsing.lv2) $(call staged,$(USER_VST3DIR)/unsing.vst3)
	$(call remove_script,$(USER_CONFIGDIR),$(USER_ARDOURS))

.PHONY: dist deb
dist:
	packaging/dist.sh unsing-$(VERSION) $(BUILD)

MULTIARCH = $(shell $(CC) -print-multiarch)
DEB_ROOT  = $(abspath $(BUILD))/deb/debian/unsing

deb: all
	rm -rf $(BUILD)/deb
	$(MAKE) install DESTDIR="$(DEB_ROOT)" PREFIX=/usr LIBDIR=/usr/lib/$(MULTIARCH) \
	    UNITDIR=/usr/lib/systemd/user
	packaging/deb.sh $(VERSION) "$(DEB_ROOT)" $(BUILD)
