// A flag that the page can lower while its worker is too busy to take a message. Shared memory would need headers that
// a plain file server does not send. So the flag is the address of an empty blob, which is valid until it is revoked.

export function raise(): string {
  return URL.createObjectURL(new Blob());
}

export function lower(flag: string): void {
  URL.revokeObjectURL(flag);
}

function canRead(flag: string): boolean {
  try {
    const request = new XMLHttpRequest();
    request.open("GET", flag, false);
    request.send();
    return request.status === 200;
  } catch {
    return false;
  }
}

let flagsWork: boolean | undefined;

/** Where a security policy forbids reading blobs, no flag counts as lowered, and unwanted work runs to its end. */
export function isLowered(flag: string): boolean {
  flagsWork ??= canRead(raise());
  return flagsWork && !canRead(flag);
}
