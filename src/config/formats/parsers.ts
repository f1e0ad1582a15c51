// The parsers that Node would load as CommonJS. The build puts their code into this module: see `inline-parsers.js`.
export { printParseErrorCode, visit } from 'jsonc-parser';
export { Composer, isAlias, isMap, isScalar, Lexer, Parser } from 'yaml';
