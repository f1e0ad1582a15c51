// Reads a list of jobs as JSON from standard input, and prints what each compiles to.
// It runs outside Jest, whose module loader makes the compilers several times slower.
import { json } from 'node:stream/consumers';
import babel from '@babel/core';
import swc from '@swc/core';
import esbuild from 'esbuild';
import ts from 'typescript';
import { minifySync } from 'vite';

const compilers = {
  tsc(source, { legacy, define, target, metadata }) {
    const compilerOptions = {
      target,
      module: 'commonjs',
      experimentalDecorators: legacy,
      useDefineForClassFields: define,
      emitDecoratorMetadata: metadata,
      noLib: true,
      noResolve: true,
      types: [],
    };
    let code;
    const file = ts.createSourceFile('fixture.ts', source, ts.ScriptTarget.Latest);
    const options = ts.convertCompilerOptionsFromJson(compilerOptions, '.').options;
    const program = ts.createProgram([file.fileName], options, {
      ...ts.createCompilerHost(options),
      getSourceFile: () => file,
      writeFile: (_, text) => (code = text),
    });
    // Codes below 2000 are about grammar, but from 1238 to 1241 they are about types, and no type is loaded.
    const error = program.getSemanticDiagnostics().find(({ code }) => code < 1238);
    if (error) throw new Error(ts.flattenDiagnosticMessageText(error.messageText, '\n'));
    program.emit();
    return code;
  },

  transpileModule(source, { legacy, target }) {
    const compilerOptions = { target, module: 'commonjs', experimentalDecorators: legacy };
    return ts.transpileModule(source, { compilerOptions }).outputText;
  },

  esbuild(source, { legacy, define, target }) {
    const compilerOptions = { experimentalDecorators: legacy, useDefineForClassFields: define };
    const options = { loader: 'ts', format: 'cjs', target, tsconfigRaw: { compilerOptions } };
    return esbuild.transformSync(source, options).code;
  },

  swc(source, { legacy, define, target, metadata, importHelpers }) {
    const mode = legacy
      ? { legacyDecorator: true, decoratorMetadata: metadata }
      : { decoratorVersion: '2023-11' };
    const jsc = {
      target: target.toLowerCase(),
      externalHelpers: importHelpers,
      parser: { syntax: 'typescript', decorators: true },
      transform: { ...mode, useDefineForClassFields: define },
    };
    return swc.transformSync(source, { swcrc: false, module: { type: 'commonjs' }, jsc }).code;
  },

  Babel(source, { legacy, define, target, decoratorsFirst }) {
    const plugins = [['@babel/plugin-proposal-decorators', { version: legacy ? 'legacy' : '2023-11' }]];
    const lowersFields = legacy || !define || target !== 'ES2022';
    const env = {
      targets: { ES5: { ie: '11' }, ES2020: { chrome: '80' }, ES2022: { chrome: '94' } }[target],
      modules: 'commonjs',
      include: lowersFields
        ? ['transform-class-properties', 'transform-class-static-block', 'transform-private-methods']
        : [],
    };
    return babel.transformSync(source, {
      filename: 'fixture.ts',
      configFile: false,
      assumptions: { setPublicClassFields: !define },
      // Plugins run before presets, and presets run last to first.
      plugins: decoratorsFirst ? plugins : [],
      presets: [
        ['@babel/preset-env', env],
        { plugins: decoratorsFirst ? [] : plugins },
        ['@babel/preset-typescript', { allowDeclareFields: true }],
      ],
    }).code;
  },
};

function compile({ source, ...setUp }) {
  const build = (options) => compilers[setUp.compiler](source, { ...setUp, ...options });
  let plain;
  try {
    plain = build();
    // swc passes on syntax that it cannot compile.
    new Function(plain);
  } catch (error) {
    return { error: error.message };
  }
  const hasMetadata = setUp.legacy && ['tsc', 'swc'].includes(setUp.compiler);
  const outputs = {
    plain,
    'minified by esbuild': esbuild.transformSync(plain, {
      minify: true,
      format: 'cjs',
      target: setUp.target.replace('ES5', 'ES2020'),
    }).code,
    'minified by swc': swc.minifySync(plain, { toplevel: true, compress: true, mangle: true }).code,
    'minified by Vite': minifySync('fixture.cjs', plain, {
      mangle: { toplevel: true },
      compress: { target: setUp.target.replace('ES5', 'ES2020').toLowerCase() },
    }).code,
    ...(hasMetadata && { 'with emitDecoratorMetadata': build({ metadata: true }) }),
  };
  return { outputs };
}

process.stdout.write(JSON.stringify((await json(process.stdin)).map(compile)));
