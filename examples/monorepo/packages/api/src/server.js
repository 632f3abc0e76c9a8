export const routes = ["/orders"];
