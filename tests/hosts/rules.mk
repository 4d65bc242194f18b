# `make test-hosts` installs Debian's own LV2 hosts, and runs the bundle in them.
# `make hosts-NAME` runs test_NAME.py alone, and installs nothing.
# HOSTS_DONE lists any to leave out.

HOST_PACKAGES += ardour ffmpeg gstreamer1.0-plugins-bad gstreamer1.0-plugins-good \
                 gstreamer1.0-tools jackd2 jalv libjack-jackd2-dev lilv-utils pipewire-bin \
                 python3-numpy python3-soundfile wireplumber

HOST_TESTS := $(patsubst tests/hosts/test_%.py,hosts-%,$(wildcard tests/hosts/test_*.py))

$(BUILD)/obj/tests/hosts/%.o: PROJECT_CPPFLAGS += -Iplugin $(LILV_CPPFLAGS)

$(BUILD)/tests/probe.so: $(call objects,tests/hosts/probe.c) $(PORTS_OBJECTS)
	@mkdir -p $(@D)
	$(LINK) -shared $^ -lm -o $@

.PHONY: test-hosts deps-hosts $(HOST_TESTS)
deps-hosts:
	@packaging/deps.sh $(sort $(HOST_PACKAGES))

$(HOST_TESTS): hosts-%: all $(addprefix $(BUILD)/tests/,write-song gui/play probe.so)
	UNSING_BUILD=$(BUILD) $(PYTHON) -B -m unittest discover -v -s tests/hosts -p test_$*.py

# Make runs again, since building needs what was just installed.
test-hosts: deps-hosts
	$(MAKE) --no-print-directory $(filter-out $(HOSTS_DONE),$(HOST_TESTS))
