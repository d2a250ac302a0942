int puts(const char *);

int sum(const int *p, int n) {
    int total = 0;
    for (int i = 0; i < n; i++) {
        total ^= p[i];
        puts("<b id='markup'>");
    }
    return total;
}
