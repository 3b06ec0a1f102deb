//! The tower layers: alone, and on loopback with axum, hyper, reqwest and tower-http.

mod bodies;
mod client;
mod dictionaries;
mod gateways;
mod gzip;
mod loopback;
mod refusals;
mod responses;
mod settings;
mod stacks;
mod support;
mod tags;
mod transport;
