/** A WebAssembly module in hex, which `build.sh` writes. */
declare const hex: string;
export default hex;
