/* The part of numba's runtime that array and list code calls, for one thread in wasm32.
   Sizes are 64-bit because the IR was generated for the host. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

/* The first five fields are in the order of numba's MemInfo. */
typedef struct {
  int64_t references;
  void (*destructor)(void *);
  void *unused;
  void *data;
  int64_t size;
} Block;

static bool fits(int64_t size) { return size >= 0 && size <= INT32_MAX; }

/* An array: header and data in one allocation. Numba raises MemoryError on NULL. */
Block *NRT_MemInfo_alloc_aligned(int64_t size, uint32_t alignment) {
  Block *block = fits(size) ? malloc(sizeof(Block) + size) : NULL;
  if (block) *block = (Block){.references = 1, .data = block + 1, .size = size};
  return block;
}

/* A list: its data is allocated apart, so that it can grow. */
Block *NRT_MemInfo_new_varsize_dtor(int64_t size, void (*destructor)(void *)) {
  void *data = fits(size) ? malloc(size) : NULL;
  Block *block = data ? malloc(sizeof(Block)) : NULL;
  if (block) *block = (Block){1, destructor, NULL, data, size};
  return block;
}

Block *NRT_MemInfo_new_varsize(int64_t size) { return NRT_MemInfo_new_varsize_dtor(size, NULL); }

void *NRT_MemInfo_varsize_realloc(Block *block, int64_t size) {
  block->size = size;
  return block->data = fits(size) ? realloc(block->data, size) : NULL;
}

void *NRT_MemInfo_data_fast(Block *block) { return block->data; }

void NRT_incref(Block *block) {
  if (block) block->references++;
}

void NRT_decref(Block *block) {
  if (!block || --block->references) return;
  if (block->destructor) block->destructor(block->data);
  if (block->data != block + 1) free(block->data);
  free(block);
}

double numba_gamma(double x) { return tgamma(x); }
double numba_ldexp(double x, int power) { return ldexp(x, power); }
double numba_frexp(double x, int *power) { return frexp(x, power); }

/* Reshape C-ordered arrays only. Returning 0 makes numba raise. */
int numba_attempt_nocopy_reshape(int64_t old_rank, int64_t *old_shape, int64_t *old_strides,
                                 int64_t rank, int64_t *shape, int64_t *strides,
                                 int64_t item_size, int fortran) {
  if (fortran) return 0;
  int64_t stride = item_size;
  for (int axis = old_rank - 1; axis >= 0; axis--) {
    if (old_shape[axis] > 1 && old_strides[axis] != stride) return 0;
    stride *= old_shape[axis];
  }
  stride = item_size;
  for (int axis = rank - 1; axis >= 0; axis--) {
    strides[axis] = stride;
    stride *= shape[axis];
  }
  return 1;
}
