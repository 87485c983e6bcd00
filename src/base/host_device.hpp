// Marks the functions that are compiled for a GPU as well as for the CPU.
#pragma once

#ifdef __CUDACC__
#define MHD_HOST_DEVICE __host__ __device__
#else
#define MHD_HOST_DEVICE
#endif

#define MHD_INLINE [[gnu::always_inline]] MHD_HOST_DEVICE inline
