# The loops of the double-precision solver.
$(call objects,src/algebra/hermitian.c src/pcp/batch.c): FILE_CFLAGS += $(VECTOR_CFLAGS)
