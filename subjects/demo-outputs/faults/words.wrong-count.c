/* Prints the longest word of its input, and writes the number of words to the file "count". */
#include <stdio.h>
#include <string.h>

int main(void) {
    char word[64], longest[64] = "";
    int count = 0;
    while (scanf("%63s", word) == 1) {
        count++;
        if (strlen(word) > strlen(longest))
            strcpy(longest, word);
    }
    if (count == 0)
        return 2;
    FILE *file = fopen("count", "w");
    fprintf(file, "%d\n", count - 1);
    puts(longest);
    return fclose(file);
}
