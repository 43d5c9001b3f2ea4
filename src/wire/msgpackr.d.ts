// The no-eval build has the main build's interface, but ships no types of its own.
declare module 'msgpackr/index-no-eval' {
  export { Packr } from 'msgpackr';
}
