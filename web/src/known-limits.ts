// wgpu asks for every limit that it knows, and a browser refuses a device for any that it does not.

interface Adapter {
  limits: object;
  requestDevice: (this: Adapter, wish?: { requiredLimits?: Record<string, number> }) => Promise<unknown>;
}

/** From now on, a request for a device leaves out the limits that its adapter does not have. */
export function askOnlyForKnownLimits(): void {
  const adapters = (globalThis as { GPUAdapter?: { prototype: unknown } }).GPUAdapter?.prototype as Adapter | undefined;
  if (!adapters) return;
  const { requestDevice } = adapters;
  adapters.requestDevice = function (wish) {
    const known = Object.entries(wish?.requiredLimits ?? {}).filter(([name]) => name in this.limits);
    return requestDevice.call(this, { ...wish, requiredLimits: Object.fromEntries(known) });
  };
}
