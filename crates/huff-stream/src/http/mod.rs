//! HTTP content coding, as tower layers.
