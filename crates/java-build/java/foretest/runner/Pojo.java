package foretest.runner;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/** Surefire's tests without a framework: the public {@code test*} methods of a plain class. */
final class Pojo extends Framework {
    @Override
    List<Case> list(List<Class<?>> classes) {
        List<Case> cases = new ArrayList<>();
        for (Class<?> type : classes) {
            boolean canBeMade = !Modifier.isAbstract(type.getModifiers())
                    && Arrays.stream(type.getConstructors()).anyMatch(one -> one.getParameterCount() == 0);
            if (canBeMade && !isTestCase(type)) {
                Arrays.stream(type.getMethods())
                        .filter(method -> method.getName().startsWith("test") && isPlain(method))
                        .map(Method::getName)
                        .filter(method -> MethodPatterns.accept(type.getName(), method))
                        .sorted()
                        .forEach(method -> cases.add(new Case(
                                type.getName() + "#" + method, type.getName(), Collections.singletonList(method))));
            }
        }
        return cases;
    }

    private static boolean isTestCase(Class<?> type) {
        return type != null && (type.getName().equals("junit.framework.TestCase") || isTestCase(type.getSuperclass()));
    }

    private static boolean isPlain(Method method) {
        return method.getParameterCount() == 0
                && method.getReturnType() == void.class
                && !Modifier.isStatic(method.getModifiers());
    }

    @Override
    boolean run(Batch batch) throws ReflectiveOperationException {
        Class<?> type = load(batch.root());
        for (Case test : batch.cases) {
            batch.enter(test);
            Object instance = type.getConstructor().newInstance();
            for (String name : Arrays.asList("setUp", test.selectors.get(0), "tearDown")) {
                try {
                    type.getMethod(name).invoke(instance);
                } catch (NoSuchMethodException optional) {
                    continue;
                } catch (InvocationTargetException failure) {
                    batch.fail(test, failure.getCause());
                }
            }
            test.pass();
            batch.leave(test);
            batch.complete(test);
        }
        return true;
    }
}
