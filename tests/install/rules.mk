# Each way of installing, tried in temporary folders. It builds everything once more, so it is not
# part of `make test`.

# The deb depends on libopenblas0, which any flavour satisfies.
HOST_PACKAGES += ardour dpkg-dev git lilv-utils man-db libopenblas0 libopenblas0-serial

.PHONY: test-install
test-install: all $(BUILD)/tests/write-song
	$(CLI_UNITTEST) discover -v -s tests/install $(CASES)
