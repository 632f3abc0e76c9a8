export const heading = "Cart";
