// The entry for workers. With only the nodejs_als flag they have this module, but no process.getBuiltinModule to find it by.
import { AsyncLocalStorage } from 'node:async_hooks';
import { provideAsyncStorage } from '../../context/frames.js';

provideAsyncStorage(AsyncLocalStorage);

export * from './index.js';
