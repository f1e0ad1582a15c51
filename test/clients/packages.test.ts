import { createRequire } from 'node:module';
import { join } from 'node:path';
import { checkout } from '../package/tarball.js';

test("the packages of this folder use the checkout's inversify, not a second one", () => {
  const inversifyFrom = (path: string) => createRequire(join(checkout, path)).resolve('inversify');
  expect(inversifyFrom('test/clients/node_modules/@inversifyjs/http-core/package.json')).toBe(
    inversifyFrom('package.json'),
  );
});
