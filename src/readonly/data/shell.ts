import { detached, hasUnlistedMembers, isBytes, isPlain, type Members } from '../kinds.js';
import { markProtected, originalOf } from '../mark.js';
import { refuseWrite } from '../refusals.js';
import { builtinOf, shellOf } from './builtins.js';
import type { Guards } from './guards.js';

// The steps of making one copy: start with an empty shell, add its members, and freeze it.

/**
 * Makes the empty shell of a copy. If the source is a Proxy with members that it does not list, the shell passes unknown
 * names on to it, and `onAnswer` sees the result. So the copy of a strict Proxy still throws for a misspelt name.
 */
export function emptyCopyOf(source: object, onAnswer?: (value: unknown) => unknown): object {
  if (!hasUnlistedMembers(source)) return shellOf(source);
  return new Proxy(shellOf(source), {
    get(shell, name, receiver) {
      if (name in shell) return Reflect.get(shell, name, receiver);
      const answer = (source as Members)[name];
      return onAnswer ? onAnswer(answer) : answer;
    },
  });
}

/** Gives a shell a member. Returns false if the shell came with one of that name, as an array comes with its `length`. */
export function addMember(shell: object, name: PropertyKey, member: PropertyDescriptor): boolean {
  // Assigning is several times quicker than defining. But for an inherited name, such as `__proto__`, it may run a setter.
  if (member.enumerable && !('get' in member) && !(name in shell)) (shell as Members)[name] = member.value;
  else if (Object.hasOwn(shell, name)) return false;
  else {
    const open = 'get' in member ? { configurable: true } : { configurable: true, writable: true };
    Object.defineProperty(shell, name, { ...member, ...open });
  }
  return true;
}

/** Describes a member that holds a protected value. A byte array cannot be frozen, so each read gives a copy of it. */
export function holding(value: unknown): PropertyDescriptor {
  return isBytes(value) ? { get: () => detached(value), set: refuseWrite } : { value, writable: true };
}

/** Freezes the finished copy of `source`, and marks it as protected. Leave `guards` out if the copy has its guards already. */
export function freezeCopy(copy: object, source: object, guards?: Guards, plain = isPlain(copy)): object {
  if (plain) return Object.freeze(markProtected(copy));
  guards?.shadowInherited(copy);
  // The methods of a class instance may need the #private members of its source, so this copy keeps the source alive.
  markProtected(copy, originalOf(source));
  // Matching with a global RegExp writes to its lastIndex, and would throw if that were frozen.
  return builtinOf(copy) === 'RegExp' ? Object.seal(copy) : Object.freeze(copy);
}
