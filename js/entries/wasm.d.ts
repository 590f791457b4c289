declare module '*.wasm' {
  const module: WebAssembly.Module
  export default module
}

declare module '*-inlined.js' {
  /** A module, gzipped. */
  const base64: string
  export default base64
}
