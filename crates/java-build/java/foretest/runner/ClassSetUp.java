package foretest.runner;

import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Member;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;

/** What happens each time a framework comes to a test class. */
enum ClassSetUp {
    NONE,
    /** Code of the project runs before or after its tests. */
    REPEATABLE,
    /** Its tests share an object or a runner, so they had better stay together. */
    SHARED;

    private static final String HARMLESS = "Metadata|DisplayName.*|Tags?|Category|Nested|Timeout|Deprecated|Disabled.*"
            + "|Enabled.*|Ignore|ParameterizedClass|.*Source";
    private static final Map<String, ClassSetUp> KNOWN = new HashMap<>();

    static ClassSetUp of(Case test) {
        return KNOWN.computeIfAbsent(test.root + " " + test.className(), key -> {
            try {
                Class<?> type = Framework.load(test.className());
                return test.className().startsWith(test.root) && test.sequence.isEmpty() ? of(type) : SHARED;
            } catch (ClassNotFoundException | LinkageError notAClass) {
                return SHARED;
            }
        });
    }

    /** With its parents and the classes around it. */
    private static ClassSetUp of(Class<?> type) {
        if (type == null || type == Object.class) {
            return NONE;
        }
        ClassSetUp own = NONE;
        if (names(type).anyMatch(name -> name.matches("RunWith|TestInstance|SpringBootTest"))) {
            own = SHARED;
        } else if (names(type).anyMatch(name -> !name.matches(HARMLESS)) || hasStaticFixture(type)) {
            own = REPEATABLE;
        }
        Stream<Class<?>> related = Stream.of(type.getSuperclass(), type.getEnclosingClass());
        return Stream.concat(related, Arrays.stream(type.getInterfaces()))
                .map(ClassSetUp::of)
                .reduce(own, (a, b) -> a.compareTo(b) > 0 ? a : b);
    }

    private static boolean hasStaticFixture(Class<?> type) {
        return Stream.<AnnotatedElement>concat(
                        Arrays.stream(type.getDeclaredMethods()), Arrays.stream(type.getDeclaredFields()))
                .filter(member -> Modifier.isStatic(((Member) member).getModifiers()))
                .anyMatch(member -> names(member).anyMatch(name -> !name.matches(HARMLESS)));
    }

    private static Stream<String> names(AnnotatedElement element) {
        return Arrays.stream(element.getDeclaredAnnotations()).map(Annotation::annotationType).map(Class::getSimpleName);
    }
}
