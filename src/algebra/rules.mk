# The loops of the double-precision solver.
$(call objects,$(wildcard src/algebra/hermitian*.c) src/algebra/correction.c src/pcp/batch.c): \
    FILE_CFLAGS += $(VECTOR_CFLAGS)
