# Each way of installing, tried in temporary folders. It builds everything twice more, so it is not
# part of `make test`.

HOST_PACKAGES += dpkg-dev git lilv-utils man-db

.PHONY: test-install
test-install: all $(BUILD)/tests/write-song
	$(CLI_UNITTEST) discover -v -s tests/install $(CASES)
