//! Columns, in AVX2. Its shuffle reaches across 16 bytes only, so it is the SSE4 tier's.

use std::arch::x86_64::{__m128i, __m256i};

crate::arch::shared::columns::columns_for!(avx2, shuffles: __m128i, sums: __m256i);
