// A scan's images, decoded for the GPU.

import { RepeatWrapping, Texture } from "three";

/** Undefined for an image that is empty or damaged, whose triangles then show their plain colour. */
export async function decode(file: Blob, largest: number): Promise<Texture<ImageBitmap> | undefined> {
  try {
    const whole = await createImageBitmap(file, { imageOrientation: "flipY", premultiplyAlpha: "none" });
    const [resizeWidth, resizeHeight] = [Math.min(whole.width, largest), Math.min(whole.height, largest)];
    const fits = resizeWidth === whole.width && resizeHeight === whole.height;
    const image = fits ? whole : await createImageBitmap(whole, { resizeWidth, resizeHeight });
    return Object.assign(new Texture(image), { wrapS: RepeatWrapping, wrapT: RepeatWrapping, needsUpdate: true });
  } catch {
    return undefined;
  }
}
