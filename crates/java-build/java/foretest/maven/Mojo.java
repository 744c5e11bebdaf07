package foretest.maven;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;

/** A configured plugin of any version. Its parameters are the fields that Maven filled in by name. */
final class Mojo {
    private final Object plugin;

    Mojo(Object plugin) {
        this.plugin = plugin;
    }

    private Field field(String name) {
        for (Class<?> type = plugin.getClass(); type != null; type = type.getSuperclass()) {
            for (Field field : type.getDeclaredFields()) {
                if (field.getName().equals(name)) {
                    field.setAccessible(true);
                    return field;
                }
            }
        }
        return null;
    }

    /** Null if the parameter is not set, or unknown to this version. */
    Object get(String name) throws IllegalAccessException {
        Field field = field(name);
        return field == null ? null : field.get(plugin);
    }

    void set(String name, Object value) throws IllegalAccessException {
        field(name).set(plugin, value);
    }

    boolean is(String name) throws IllegalAccessException {
        return Boolean.TRUE.equals(get(name));
    }

    String text(String name) throws IllegalAccessException {
        return get(name) == null ? "" : get(name).toString();
    }

    double number(String name) throws IllegalAccessException {
        return get(name) instanceof Number ? ((Number) get(name)).doubleValue() : 0;
    }

    Map<?, ?> map(String name) throws IllegalAccessException {
        return get(name) == null ? Collections.emptyMap() : (Map<?, ?>) get(name);
    }

    List<?> list(String name) throws IllegalAccessException {
        return asList(get(name));
    }

    /** Takes an array, a collection or null. */
    static List<?> asList(Object value) {
        if (value instanceof Object[]) {
            return Arrays.asList((Object[]) value);
        }
        return value == null ? new ArrayList<>() : new ArrayList<>((Collection<?>) value);
    }

    boolean has(String name, Object... args) {
        return method(name, args) != null;
    }

    private Method method(String name, Object... args) {
        for (Class<?> type = plugin.getClass(); type != null; type = type.getSuperclass()) {
            for (Method method : type.getDeclaredMethods()) {
                if (method.getName().equals(name) && takes(method, args)) {
                    method.setAccessible(true);
                    return method;
                }
            }
        }
        return null;
    }

    private static boolean takes(Method method, Object... args) {
        Class<?>[] types = method.getParameterTypes();
        boolean fits = types.length == args.length + (method.isVarArgs() ? 1 : 0);
        for (int i = 0; fits && i < args.length; i++) {
            fits = types[i].isPrimitive() || types[i].isInstance(args[i]);
        }
        return fits;
    }

    Object call(String name, Object... args) throws ReflectiveOperationException {
        Method method = method(name, args);
        if (method == null) {
            throw new NoSuchMethodException(plugin.getClass().getName() + "." + name);
        }
        if (method.isVarArgs()) {
            return method.invoke(plugin, Array.newInstance(method.getParameterTypes()[0].getComponentType(), 0));
        }
        return method.invoke(plugin, args);
    }

    /** Null if this version lacks the method. */
    Object callIfPresent(String name, Object... args) throws ReflectiveOperationException {
        return has(name, args) ? call(name, args) : null;
    }
}
